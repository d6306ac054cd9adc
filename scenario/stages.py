"""The stages of an image's processing, and the sizes and work that they give."""

import json
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple


class Stage(NamedTuple):
    name: str
    work: float = 1.0  # as a multiple of that of one plain image of the same raw size
    keep: float = 1.0  # the share of images that it lets through
    output_mb: float | None = None  # of one that it lets through; None is the size of its input


class Pipeline(NamedTuple):
    """What one image is expected to come to."""

    names: tuple[str, ...]  # by stage, as is the next
    work_mb: tuple[float, ...]  # the raw Mb that would take as long at work 1
    size_mb: tuple[float, ...]  # raw, and then after each stage


def stages_text(stages: Iterable[Stage]) -> str:
    """As JSON, in one spelling, so that equal stages are equal text. Empty for none."""
    records = [{key: value for key, value in stage._asdict().items() if value is not None} for stage in stages]
    return json.dumps(records, ensure_ascii=False) if records else ""


def parse_stages(text: str) -> tuple[Stage, ...]:
    """Of what `stages_text` wrote."""
    return tuple(Stage(**record) for record in json.loads(text or "[]"))


@lru_cache(maxsize=4096)
def pipeline_of(stages: str, raw_mb: float, processed_mb: float) -> Pipeline:
    """Without `stages` there is one, whose output is `processed_mb`."""
    listed = parse_stages(stages) or (Stage("1", output_mb=processed_mb),)
    kept = 1.0
    image_mb = raw_mb
    work_mb = []
    size_mb = [raw_mb]
    for stage in listed:
        work_mb.append(stage.work * kept * raw_mb)
        kept *= stage.keep
        image_mb = stage.output_mb or image_mb
        size_mb.append(kept * image_mb)
    return Pipeline(tuple(stage.name for stage in listed), tuple(work_mb), tuple(size_mb))
