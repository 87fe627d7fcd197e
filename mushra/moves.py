"""Where the modules of earlier releases are now. Their old paths import, with a warning."""

import sys

from stimuli_gen.moves import MovedModules

MOVES = {
    "catalogue": "steps.catalogue",
    "checking": "authoring.checking",
    "demo": "authoring.demo",
    "duration": "steps.duration",
    "enrolment": "running.enrolment",
    "experiment": "running.experiment",
    "listening": "running.listening",
    "markup": "steps.markup",
    "meaning": "project.allowed_changes",
    "phrases": "messages",
    "plan": "steps.plan",
    "protection": "project.protection",
    "results": "running.study_info",
    "scaffold": "authoring.scaffold",
    "steps.mushra": "kinds.mushra",
    "steps.preference": "kinds.preference",
    "storage.oversight": "storage.dashboard",
    "study.fields": "keys.fields",
    "study.flow": "keys.flow study.tasks",
    "study.material": "keys.material",
    "study.order": "keys.order",
    "study.problems": "keys.problems",
    "study.questions": "keys.questions",
    "study.salvage": "study.error_recovery",
    "study.tree": "keys.tree",
    "webmushra": "authoring.webmushra",
    "webmushra.frame": "authoring.webmushra.surrounding_pages",
    "workdir": "project.workdir",
}

sys.meta_path.insert(0, MovedModules("mushra", MOVES))
