"""Phrases that several kinds of message share."""


def listed(things: list[str]) -> str:
    """Such as "A, B and C"."""
    return " and ".join(filter(None, [", ".join(things[:-1]), things[-1]]))


def trains_an_hour(frequency: float) -> str:
    return f"{frequency:g} train{'s' * int(frequency != 1)} an hour"


def of_other_lines(frequency: float) -> str:
    """To follow a number of trains that includes so many through trains, if it includes any."""
    return f" (counting {frequency:g} of other lines)" if frequency else ""


def route_label(number: int, own_routes: int) -> str:
    """Of a route among all that run, where through routes follow the scheme's own."""
    through = number - own_routes
    return f"route {number + 1}" if through < 0 else f"through route {through + 1}"
