"""Looks into the HTML report: at a section's data, or at the page in a browser."""

from oecplan.report.html.page import write_report

ODD = "</script><img src=x onerror=alert(1)>'\"]{{7*7}}" + "W" * 60


def rows(section):
    return section.chart["datasets"]["rows"]


def visit(page, result, path, **options):
    """Opens the report, and returns the list that collects anything that a clean page would not do."""
    write_report(result, path, **options)
    faults = []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")
    return faults
