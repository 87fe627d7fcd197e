"""Rating: several stimuli on one page, on any scale. A reference need not be its top."""

from analysis.kinds.shared.votes_task import VotesTask


class RatingTask(VotesTask):
    test = "rating"
    any_attribute = True
    procedure = "Listeners rated the versions of an item side by side."
    optional_reference = True
    count_repeats = False  # Split trials repeat the reference and the anchors.
