"""What an option means in every command that has it. A command may add what is its own."""

_MEANINGS = {
    "--axis-start": "Give the first frequency or angle of a table that holds only levels.",
    "--band": "Use this range of frequencies, or a band such as 70cm or wifi2.4.",
    "--bench": "Use the bench that this file describes.",
    "--cable-loss": "Take out this one-way loss of cable.",
    "--columns": "Say what each column of a table is.",
    "--csv": "Write a table to this .csv file.",
    "--distance": "Give the distance between the antennas' fronts.",
    "--format": "Choose the format to write.",
    "--freq": "Use this frequency.",
    "--json": "Give the result as JSON.",
    "--lot": "Name the lot.",
    "--operator": "Name the operator.",
    "--out": "Save the result here.",
    "--port": "Listen on this port.",
    "--record": "Record all that is sent to and from the instruments.",
    "--serial": "Name the unit by its serial number.",
    "--station": "Name the station.",
    "--target": "Use this target file.",
    "--trace": "Choose one of a file's traces by its name, a part of that, or its number.",
    "--variant": "Name the plan's variant.",
    "--width": "Give the width of the copper.",
    "--z0": "Use this impedance, in ohm.",
}


def meaning(flag: str, here: str = "") -> str:
    return f"{_MEANINGS[flag]} {here}".strip()
