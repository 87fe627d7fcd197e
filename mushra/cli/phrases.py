from pathlib import Path

import click


@click.command("phrases")
@click.argument("language", default="en")
@click.option(
    "--po",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write them to this new .po file, for a translator.",
)
def command(language: str, po: Path | None) -> None:
    """List every phrase that listeners are told.

    Each comes with its built-in translation into LANGUAGE, if there is one. Copy those that you
    want to change into the study file.
    """
    from mushra.languages import language_tag
    from mushra.languages.catalogues import complete_catalog, po_text
    from mushra.study.phrases import list_phrases
    from mushra.study.writing import require_new, write_new

    tag = language_tag(language)
    if po is None:
        click.echo(list_phrases(tag).encode(), nl=False)
        return
    require_new(po)
    write_new(po, po_text(complete_catalog(tag)))
    click.echo(f"Wrote {po}. Fill it in, and give the study `language: {tag}` and `phrases: {po}`.")
