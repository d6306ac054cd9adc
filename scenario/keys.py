"""Where a scenario states each value, under the key by which `--set` reaches it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from .products import Region, Services, Traits
from .schema import Scenario
from .values import Section

_PLAIN_NAME = re.compile(r"\w([\w -]*\w)?")


class Layer(NamedTuple):
    key: str  # such as "products.fire"
    stated: Traits

    def states(self, *names: str) -> bool:
        return not self.stated.model_fields_set.isdisjoint(names)


class Source(NamedTuple):
    """A region of a product, or all of a product's rows in a table."""

    product: str
    region: str | None  # None for a table
    settings: Services  # all layers together
    layers: tuple[Layer, ...]  # the one that wins comes first, and [services] last

    def owner(self, *names: str) -> Layer:
        """The layer whose value for one of these keys is in force."""
        return next((layer for layer in self.layers if layer.states(*names)), self.layers[-1])


def list_sources(scenario: Scenario, products: Sequence[str]) -> list[Source]:
    """Of these products. One that the scenario does not declare has the settings of [services]."""
    from .places.regions import region_names

    services = Layer("services", scenario.services)
    by_place = zip(entry_keys("products", scenario.products), scenario.products, strict=True)
    declared = {product.name: (key, product) for key, product in by_place}
    by_product = scenario.settings_by_product()
    sources = []
    for name in products:
        settings = by_product.get(name, scenario.services)
        layers: tuple[Layer, ...] = (services,)
        listing = services.key
        if name in declared:
            key, product = declared[name]
            layers = (Layer(key, product), services)
            listing = key if product.regions else listing
        if not settings.regions:
            sources.append(Source(name, None, settings, layers))
            continue
        keys = entry_keys(f"{listing}.regions", settings.regions)
        for key, region, called in zip(keys, settings.regions, region_names(settings), strict=True):
            sources.append(Source(name, called, settings.under(region), (Layer(key, region), *layers)))
    return sources


def entry_keys(key: str, entries: Sequence[Section]) -> list[str]:
    """For each entry of a list: by its name if that is plain and fits no other entry, and else by its place."""
    names = [_name_of(entry) for entry in entries]
    rivals = Counter(re.split(r"[.\[]", name)[0] for name in names)
    # `--set` knows a file by its stem, so that is a rival too.
    rivals.update(each.file.stem.partition(".")[0] for each in entries if isinstance(each, Region) and each.file)
    return [
        f"{key}.{name}" if _PLAIN_NAME.fullmatch(name) and rivals[name] == 1 else f"{key}[{place}]"
        for place, name in enumerate(names)
    ]


def _name_of(entry: Section) -> str:
    return getattr(entry, "name", None) or getattr(entry, "country", None) or ""


def stated_values(section: Section, key: str = "") -> Iterator[tuple[str, Any]]:
    """Every value that is written out, however deep, with its key."""
    for name, value in section:
        if name not in section.model_fields_set:
            continue
        inner = f"{key}.{name}".removeprefix(".")
        if isinstance(value, Section):
            yield from stated_values(value, inner)
        elif isinstance(value, list) and value and isinstance(value[0], Section):
            for entry_key, entry in zip(entry_keys(inner, value), value, strict=True):
                yield from stated_values(entry, entry_key)
        else:
            yield inner, value
