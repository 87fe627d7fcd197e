"""A listener at the page, who knows its controls only by their accessible names."""

from pathlib import Path

import numpy as np
import soundfile
from playwright.sync_api import expect

from stimuli_gen.manifest import read_manifest


def button(page, name):
    return page.get_by_role("button", name=name)


def slider(page, letter):
    return page.get_by_role("slider", name=f"Rating {letter}")


def heading(page):
    return page.get_by_role("heading", level=1)


def missing(page):
    return page.locator("#missing")


def notice(page):
    return page.get_by_role("alert")


def start(page, url):
    page.goto(url)
    button(page, "Start").click()


def rate(page, **scores):
    for letter, score in scores.items():
        button(page, f"Play {letter}").click()
        slider(page, letter).fill(str(score))


def go_on(page):
    """Presses Next, and waits for the following page."""
    form = page.locator("form").element_handle()
    button(page, "Next").click()
    form.wait_for_element_state("hidden")


def expect_scores(page, **scores):
    """None stands for a slider that is unset."""
    for letter, score in scores.items():
        if score is None:
            expect(slider(page, letter)).to_have_attribute("aria-valuetext", "Not rated")
        else:
            expect(slider(page, letter)).to_have_value(str(score))
            expect(slider(page, letter)).not_to_have_attribute("aria-valuetext", "Not rated")


def expect_trial(page, number):
    expect(page.get_by_text(f"Trial {number} of")).to_be_visible()


def stored_scores(project):
    """The scores of each stored trial, in the order of its letters."""
    ratings = project.ratings().sort_values("position")
    return [list(trial.score) for _, trial in ratings.groupby(["listener", "trial"])]


class Ear:
    """Names the stimulus that a page is playing. Make it before the page is opened."""

    def __init__(self, page, project):
        self.page = page
        page.add_init_script(path=Path(__file__).with_name("tap.js"))
        self.stimuli = left_channels(project)

    def hears_silence(self):
        return not any(self.page.evaluate("overhear()")["samples"])

    def identify(self):
        return stimulus_holding(self.stimuli, lambda: self.page.evaluate("overhear()"))


def left_channels(project):
    folder = project.stimuli_folder
    return [
        (stimulus, soundfile.read(folder / stimulus.file, always_2d=True)[0][:, 0])
        for stimulus in read_manifest(folder / "manifest.json").stimuli
    ]


def stimulus_holding(stimuli, overhear):
    """The stimulus whose file holds exactly the samples that are sounding, at their rate."""
    for _ in range(10):  # A loop's seam may be passing.
        heard = overhear()
        run = np.array(heard["samples"])
        for stimulus, samples in stimuli:
            starts = np.flatnonzero(samples == run[0])
            found = any(np.array_equal(samples[at : at + len(run)], run) for at in starts)
            if found and stimulus.rate == heard["rate"]:
                return stimulus
    raise AssertionError("What is playing is in no stimulus's file.")
