"""The page's forms for a target and a plan, as a script uses them."""


def answer(client, route, **form):
    response = client.post(f"/api/{route}", json=form)
    assert response.is_success, response.text
    return response.json()


def opened(client, kind, file):
    """What the page would send back if nothing were typed."""
    shown = answer(client, f"{kind}/open", file=file)
    parts = [{"origin": part["origin"], "fields": part["fields"]} for part in shown["parts"]]
    same = {key: shown[key] for key in ("file", "revision", "fields")}
    return same | {"parts": parts, "name": file}


def draft(*parts, file_name=None, **fields):
    """Of a new file."""
    return {"fields": fields, "parts": [{"fields": part} for part in parts], "name": file_name}
