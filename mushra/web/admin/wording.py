"""States, times and measures as the dashboard words them."""

from datetime import datetime

from mushra.messages import count as count  # for the templates
from mushra.storage.schema import now

# Each state's name, the button that leads to it, and what it means.
STUDY_STATES = {
    "open": ("Open", "Open", "New listeners can start."),
    "paused": ("Paused", "Pause", "Nobody new starts. Those under way can finish."),
    "closed": ("Closed", "Close", "Nobody gets a further step. A trial on screen is still saved."),
}

LISTENER_STATES = {
    "finished": "Finished",
    "active": "Under way",
    "inactive": "Inactive",
    "declined": "Declined",
    "headphones": "No headphones",
    "failed": "Failed a check",
    "full": "No place left",
    "excluded": "Excluded",
}

# Each measure's abbreviation, unit and full name.
MEASURES = {
    "esr": ("ESR", "dB", "error-to-signal ratio"),
    "lsr": ("LSR", "dB", "leakage-to-signal ratio"),
    "dsr": ("DSR", "dB", "distortion-to-signal ratio"),
    "isr": ("ISR", "dB", "interference-to-signal ratio"),
    "lesr": ("LeSR", "dB", "leakage-to-extracted-signal ratio"),
    "icc": ("ICC", "", "inter-channel correlation"),
    "icld": ("ICLD", "dB", "inter-channel level difference"),
    "ictd": ("ICTD", "ms", "inter-channel time difference"),
    "rms": ("RMS", "dBFS", "mean level of the clip"),
    "peak": ("Peak", "dBFS", "highest sample"),
}


def duration(seconds: float | None) -> str:
    """In its two largest units, such as `12 min 5 s`."""
    if seconds is None:
        return "–"
    minutes, rest = divmod(max(0, round(seconds)), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f"{days} d {hours} h"
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def ago(time: datetime) -> str:
    seconds = (now() - time).total_seconds()
    for unit, length in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= length:
            return f"{seconds // length:.0f} {unit} ago"
    return "just now"


def moment(time: datetime) -> str:
    return f"{time.day} {time:%b %Y, %H:%M} UTC"


def figure(value: float | None, unit: str, any_range: bool = False) -> str:
    """Decibels to a tenth and all else to a hundredth, with a true minus and no `-0.0`.

    A measure of `any_range` gets four significant digits instead.
    """
    if value is None:
        return "–"
    if any_range:
        return f"{value:z.4g}".replace("-", "−")
    return f"{value:z.{1 if unit.startswith('dB') else 2}f}".replace("-", "−")
