"""The experimenter's dashboard, under /admin."""

from flask import Blueprint

from mushra.web.admin import access, invitations, listeners, overview, pages, results, stimuli
from mushra.web.admin.stimulus_files import start_watching

blueprint = Blueprint("admin", __name__, url_prefix=access.PREFIX)
pages.register(blueprint)
blueprint.record_once(start_watching)
for module in (access, overview, listeners, stimuli, invitations, results):
    blueprint.register_blueprint(module.blueprint)
