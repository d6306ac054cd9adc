"""An explanation, cut down to what tests compare."""

from oecplan.report.story import explain_service


def why(result, service):
    story = explain_service(result, service)
    cut = [(o["resource"], o["cycle"], round(o["needed"], 1), round(o["free"], 1)) for o in story["obstacles"]]
    return story["outcome"], story["cause"], cut
