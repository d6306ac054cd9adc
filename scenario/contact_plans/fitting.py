"""Fits exact contacts to what a router can hold, and warns of what that costs."""

import math

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.wording import counted
from ..mission import Mission
from .entries import Entry, overlapping
from .hdtn import BITS_PER_MB
from .ion import BYTES_PER_MB, MAX_BYTES_PER_S
from .spacing import at_best_rates, spaced_out

_ION_UNLIMITED_MBPS = (2**31 - 1) / BYTES_PER_MB  # what a 32-bit ION can still read
_ION_MAX_MBPS = MAX_BYTES_PER_S / BYTES_PER_MB


def for_hdtn(exact: list[Entry], mission: Mission, progress: Progress) -> list[Entry]:
    entries = _in_whole_seconds([_with_whole_rate(each, BITS_PER_MB) for each in exact], mission, progress)
    if clashes := len(overlapping(entries)):
        progress.warn(f"{clashes:,} contacts overlap an earlier one of the same link. A router may refuse them.")
    return entries


def for_ion(exact: list[Entry], mission: Mission, progress: Progress) -> list[Entry]:
    lead_s = mission.horizon.start.microsecond / 1e6  # ION's reference time is a whole second
    shifted = [each._replace(start_s=each.start_s + lead_s, end_s=each.end_s + lead_s) for each in exact]
    joined = at_best_rates([_with_whole_rate(each, BYTES_PER_MB) for each in _within_32_bits(shifted, progress)])
    whole = _in_whole_seconds(joined, mission, progress)
    entries = spaced_out(whole)
    if lost_mb := _volume_mb(whole) - _volume_mb(entries):
        progress.warn(
            "ION drops a contact that begins at the second when another ends, so a second is left free where a "
            f"link's rate changes. That costs {lost_mb:,.6g} Mb of {_volume_mb(whole):,.9g}."
        )
    return entries


def _within_32_bits(entries: list[Entry], progress: Progress) -> list[Entry]:
    if unlimited := sum(math.isinf(each.rate_mbps) for each in entries):
        progress.warn(
            f"ION has no unlimited rate, so {_ION_UNLIMITED_MBPS:,.0f} Mbps is written for "
            f"{counted(unlimited, 'contact')}."
        )
    if too_fast := sum(_ION_MAX_MBPS < each.rate_mbps < math.inf for each in entries):
        progress.warn(
            f"ION counts a rate in 32 bits, so that of {counted(too_fast, 'contact')} is capped at "
            f"{MAX_BYTES_PER_S:,} bytes a second ({_ION_MAX_MBPS:,.0f} Mbps)."
        )
    return [each._replace(rate_mbps=_capped_mbps(each.rate_mbps)) for each in entries]


def _capped_mbps(rate_mbps: float) -> float:
    return _ION_UNLIMITED_MBPS if math.isinf(rate_mbps) else min(rate_mbps, _ION_MAX_MBPS)


def _with_whole_rate(entry: Entry, units_per_mb: int) -> Entry:
    """Rounded down. The inner rounding keeps floating-point noise from costing a whole unit."""
    if math.isinf(entry.rate_mbps):
        return entry
    return entry._replace(rate_mbps=math.floor(round(entry.rate_mbps * units_per_mb, 3)) / units_per_mb)


def _in_whole_seconds(entries: list[Entry], mission: Mission, progress: Progress) -> list[Entry]:
    """Rounded inwards, so that none promises more than there is."""
    rounded = (
        each._replace(start_s=math.ceil(round(each.start_s, 6)), end_s=math.floor(round(each.end_s, 6)))
        for each in entries
    )
    kept = [each for each in rounded if each.carries_data]
    if not kept:
        raise InputError(f"{mission.name} has no contact that lasts a whole second. Check its horizon and stations.")
    if lost := len(entries) - len(kept):
        progress.warn(
            f"Left out {lost:,} of {len(entries):,} contacts that vanish when times are rounded inwards to "
            "whole seconds, and rates down."
        )
    return kept


def _volume_mb(entries: list[Entry]) -> float:
    return math.fsum((each.end_s - each.start_s) * each.rate_mbps for each in entries)
