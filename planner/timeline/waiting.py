"""A group's images that have no block yet, and which of them a block takes."""

from bisect import bisect_left, bisect_right


class Waiting:
    """Images are numbered within their group, in the order in which they are taken.

    Under a deadline in cycles they are all due together, so any may stand in for a later one. Under one in minutes each
    is due at its own time, and a block takes images that follow each other.
    """

    def __init__(self, taken: list[int], last_due: int, allowed: int | None) -> None:
        self.taken = taken  # by image
        self.images = list(range(len(taken)))
        self.last_due = last_due if allowed is None else min(last_due, taken[-1] + allowed)
        self._allowed = allowed  # from an image to its landing

    def __len__(self) -> int:
        return len(self.images)

    @property
    def are_due_together(self) -> bool:
        return self._allowed is None

    def due(self, image: int) -> int:
        return self.last_due if self._allowed is None else min(self.last_due, self.taken[image] + self._allowed)

    def on_board_from(self, image: int) -> int:
        """From the group's first image where one may be swapped for another, so that the memory still holds."""
        return self.taken[0 if self.are_due_together else image]

    def first_due_by(self, landing: int) -> int | None:
        """The oldest that may land this late."""
        at = bisect_left(self.images, landing, key=self.due)
        return self.images[at] if at < len(self.images) else None

    def most_from(self, first: int) -> int:
        """The size of the largest block that begins with this image."""
        at = bisect_left(self.images, first)
        if self.are_due_together:
            return len(self.images) - at
        return bisect_right(range(at, len(self.images)), first - at, key=lambda place: self.images[place] - place)

    def ready(self, first: int, count: int) -> int:
        """When a block has all its images."""
        return self.taken[self.images[bisect_left(self.images, first) + count - 1]]

    def take(self, first: int, count: int, start: int) -> list[int]:
        """The images of a block that leaves at `start`."""
        stop = bisect_left(self.images, first) + count
        if self.are_due_together:  # the newest that are there leave the older for others
            stop = bisect_right(self.images, start, key=self.taken.__getitem__)
        images = self.images[stop - count : stop]
        del self.images[stop - count : stop]
        return images

    def give_back(self, images: list[int]) -> None:
        self.images = sorted(self.images + images)

    def take_again(self, images: list[int]) -> None:
        gone = set(images)
        self.images = [image for image in self.images if image not in gone]
