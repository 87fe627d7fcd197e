// Sets a page's fonts, whatever the machine would choose. A style sheet that a script adopts needs
// no leave from the content security policy.

(() => {
  const sheet = new CSSStyleSheet();
  document.adoptedStyleSheets = [sheet];
  window.useFonts = (family) =>
    sheet.replaceSync(`:root {
      --font: "${family} Sans" !important;
      --font-mono: "${family === "DejaVu" ? "DejaVu Sans" : family} Mono" !important;
      --font-serif: "${family} Serif" !important;
    }`);
  window.useFonts("DejaVu");
})();
