"""The blueprint, what it gives every template, and the page for a request that was refused."""

from flask import Blueprint, Response, jsonify, make_response, render_template, request
from markupsafe import Markup

from kb.accounts import Role
from search_ui.accounts import guard
from search_ui.shell import wants_json

blueprint = Blueprint("accounts", __name__, template_folder="templates")
blueprint.after_app_request(guard.finish)
blueprint.add_app_template_global(guard.visitor)
blueprint.add_app_template_global(guard.csrf_token)
blueprint.add_app_template_global(guard.is_read_only)


@blueprint.app_template_global()
def csrf_field() -> Markup:
    return Markup('<input type="hidden" name="csrf" value="{}">').format(guard.csrf_token())


@blueprint.app_template_global()
def may(role: str) -> bool:
    account = guard.visitor()
    return account is not None and account.may(Role(role))


@blueprint.app_errorhandler(guard.Refused)
def refused(refusal: guard.Refused) -> Response:
    if wants_json():
        response = jsonify(error={"code": refusal.code, "message": str(refusal)})
    else:
        reading = request.method == "GET"
        page = render_template(
            "accounts/refused.html",
            refusal=refusal,
            next=request.script_root + request.full_path.rstrip("?") if reading else "",
        )
        response = make_response(page)
    response.status_code = refusal.status
    if refusal.status == 401:
        response.headers["WWW-Authenticate"] = 'Bearer realm="Shoehorn"'
    return response
