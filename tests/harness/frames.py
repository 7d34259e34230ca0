"""Python keeps frames in blocks of 16 kB, and maps and unmaps one whenever a call crosses the end of the last.

Under Django's deep calls that takes up to a tenth of the time.
"""


def with_room(function):
    """The function, called on a frame of just over 1 MB. That gets a block of 2 MB, whose rest holds all below it."""

    def call(*arguments, **options):
        return function(*arguments, **options)

    call.__code__ = call.__code__.replace(co_stacksize=2**17)
    return call
