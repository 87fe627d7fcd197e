"""Pages of a webMUSHRA configuration."""

LABELS = ["Bad", "Poor", "Fair", "Good", "Excellent"]


def trial(name, /, **keys):
    return {"type": "mushra", "id": name, "reference": "r.wav", "stimuli": {"c": "c.wav"}} | keys


def page(kind, text, **keys):
    return {"type": kind, "content": text} | keys


def points(values, labels=None):
    return [{"value": v, "label": w} for v, w in zip(values, labels or values, strict=True)]


def likert(name, stimuli, /, **keys):
    response = points(range(1, 6), LABELS)
    usual = {"type": "likert_single_stimulus", "id": name, "stimuli": stimuli, "response": response}
    return usual | keys


def sound(name, of, /, **keys):
    """A mushra page with audio of its own."""
    return trial(name, reference=f"ref/{of}.wav", stimuli={"c": f"c/{of}.wav"}) | keys
