"""What a provider says of a person, and which entries of the lists of users that matches."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from requests import RequestException

from server.access import log

Claims = dict[str, Any]

_GROUP_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.I)
_ENTRA_USERINFO = "/oidc/userinfo"
_IDS_AT_ONCE = 20
"""What Microsoft Graph checks in one request."""


def gather_claims(client: Any, token: Mapping[str, Any], listed: Collection[str]) -> Claims:
    """Those of the ID token, and what the listed entries need but the provider keeps elsewhere."""
    claims, groups = dict(token["userinfo"]), _groups_in(listed)
    address = client.load_server_metadata().get("userinfo_endpoint", "")
    if address and (not claims.get("email") or (groups and "groups" not in claims)):
        more = _ask(client, token, "GET", address)
        # OpenID Connect Core 5.3.2: an answer about anybody else must not be used.
        if more.get("sub") == claims["sub"]:
            claims |= {key: more[key] for key in ("groups", "roles") if key in more.keys() - claims}
            if not claims.get("email"):
                claims |= {key: more[key] for key in ("email", "email_verified") if key in more}
    ids = [group for group in groups if _GROUP_ID.fullmatch(group)]
    if ids and _has_too_many_groups(claims) and address.endswith(_ENTRA_USERINFO):
        graph = address.removesuffix(_ENTRA_USERINFO) + "/v1.0/me/checkMemberGroups"
        answers = [
            _ask(client, token, "POST", graph, json={"groupIds": ids[i : i + _IDS_AT_ONCE]})
            for i in range(0, len(ids), _IDS_AT_ONCE)
        ]
        if all(isinstance(answer.get("value"), list) for answer in answers):
            claims["groups"] = [group for answer in answers for group in answer["value"]]
    return claims


def entries_for(claims: Claims) -> set[str]:
    """Every entry in the lists of editors and viewers that would name this person."""
    entries = {"*"}
    email = claims.get("email")
    verified = claims.get("email_verified", True) in (True, "true")
    if isinstance(email, str) and "@" in email and verified and not email.startswith("group:"):
        entries |= {email, f"*@{email.rpartition('@')[2]}"}
    entries |= {f"group:{name}" for key in ("groups", "roles") for name in _names(claims, key)}
    return {entry.casefold() for entry in entries}


def doubt_about_groups(claims: Claims, listed: Collection[str]) -> str:
    """Why the person may be in one of the listed groups although none matched, or nothing."""
    groups, own = _groups_in(listed), _names(claims, "groups")
    if groups and _has_too_many_groups(claims):
        return (
            "The provider did not say which groups you are in, as they are too many; whoever runs "
            "Wheelforce can list the group by its id and grant User.Read, or list you by e-mail."
        )
    only_ids = own and all(map(_GROUP_ID.fullmatch, own)) and not _names(claims, "roles")
    if groups and only_ids and not any(map(_GROUP_ID.fullmatch, groups)):
        return (
            "The provider gives your groups as ids, and this server lists groups by name; whoever "
            "runs Wheelforce can give group: with the group's id."
        )
    return ""


def _groups_in(listed: Collection[str]) -> list[str]:
    return sorted(entry.removeprefix("group:") for entry in listed if entry.startswith("group:"))


def _names(claims: Claims, key: str) -> list[str]:
    names = claims.get(key) or []
    return [names] if isinstance(names, str) else [str(name) for name in names]


def _has_too_many_groups(claims: Claims) -> bool:
    """Above 200, Microsoft Entra sends a mark in their place."""
    marked = claims.get("hasgroups") or "groups" in (claims.get("_claim_names") or ())
    return bool(marked) and "groups" not in claims


def _ask(client: Any, token: Mapping[str, Any], method: str, address: str, **body: Any) -> Claims:
    """Nothing where the provider refuses: the ID token alone may still let the person in."""
    try:
        answer = client.request(method, address, token=token, **body)
        answer.raise_for_status()
        content = answer.json()
    except RequestException as error:
        log.warning("The provider's %s cannot be used: %r", address, error)
        return {}
    return content if isinstance(content, dict) else {}
