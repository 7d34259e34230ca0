"""The one way to the engine, for pages, API, tasks and the demo's simulator alike."""

import time
from collections.abc import Iterable, Mapping, Sequence
from uuid import uuid4

from django.conf import settings
from django.utils.translation import gettext_noop as _

from portal.core import clock
from portal.core.api.problems import Problem
from trading.engine.commands import Command
from trading.engine.events import Event
from trading.engine.views import Preview, VbboQuote
from trading.runtime import senders, throttle
from trading.runtime.dealing import DealingQuestion, Dealings
from trading.runtime.health import Health
from trading.runtime.inbox import inbox_of
from trading.runtime.messages import MAX_WAIT_SECONDS, Failure, HealthQuestion, PreviewQuestion, Reply, Request
from trading.runtime.sources import SourcesAnswer, SourcesQuestion
from trading.surveillance.records import turned_away

_COMMIT_SECONDS = 3


class Events(list[Event]):
    """What one command has caused."""

    def __init__(self, events: list[Event], time: int) -> None:
        super().__init__(events)
        self.time = time


# A command's events, or why there are none.
Answer = Events | Problem


def send(sender: senders.Sender, addressed: Sequence[tuple[int, senders.Sent]]) -> list[Answer]:
    """Checks the sender and their firm's quota, stamps their ids on each command, and submits them."""
    try:
        trader = senders.admitted(sender.user)
        if not sender.paced:
            # One command for several partitions is one message.
            throttle.wait_for_turn(trader.firm, len({id(command) for _partition, command in addressed}))
    except Problem as problem:
        turned_away.keep(sender, [(command, problem) for _partition, command in addressed])
        raise
    stamp = senders.Stamp(sender, trader)
    stamped = [(partition, stamp.on(command)) for partition, command in addressed]
    answers = iter(submit([(to, command) for to, command in stamped if not isinstance(command, Problem)]))
    pairs = zip(addressed, stamped, strict=True)
    turned_away.keep(sender, [(sent, problem) for (_to, sent), (_to, problem) in pairs if isinstance(problem, Problem)])
    return [command if isinstance(command, Problem) else next(answers) for _partition, command in stamped]


def submit(addressed: Sequence[tuple[int, Command]]) -> list[Answer]:
    """Answers each (partition, command) once it is durable. One partition's commands run in order, as one batch."""
    requests = {partition: _request() for partition, _command in addressed}
    for partition, command in addressed:
        requests[partition].commands.append(command)
    replies = _exchange(requests)
    outcomes = {partition: iter(reply.events) for partition, reply in replies.items()}
    answers: list[Answer] = []
    for partition, _command in addressed:
        if failure := replies[partition].failure:
            answers.append(_unreachable(failure))
        elif (events := next(outcomes[partition])) is None:
            answers.append(Problem(500, "engine_error", _("The engine failed on this command. Nothing has changed.")))
        else:
            answers.append(Events(events, replies[partition].time))
    return answers


def events_of(answer: Answer) -> list[Event]:
    if isinstance(answer, Problem):
        raise answer
    return answer


def vbbo_quotes(questions: Sequence[tuple[int, str, int]]) -> list[VbboQuote | None]:
    """The present VBBO for each (partition, instrument, quantity)."""
    requests = {partition: _request() for partition, _symbol, _quantity in questions}
    for partition, symbol, quantity in questions:
        requests[partition].vbbo_questions.append((symbol, quantity))
    quotes = {partition: iter(reply.vbbo_quotes) for partition, reply in _ask(requests).items()}
    return [next(quotes[partition]) for partition, _symbol, _quantity in questions]


def allocation_preview(partition: int, question: PreviewQuestion) -> Preview | None:
    """What the engine's own allocation would do with such an order now."""
    request = _request()
    request.preview = question
    return _ask({partition: request})[partition].preview


def health(instruments: Mapping[int, list[str]]) -> dict[int, Health | None]:
    """For each of these partitions, with the instruments to describe in full. None where no writer answers."""
    requests = {partition: _request() for partition in instruments}
    for partition, request in requests.items():
        request.health = HealthQuestion(clock.now(), instruments[partition])
    return {partition: reply.health for partition, reply in _exchange(requests).items()}


def vbbo_sources(questions: Mapping[int, SourcesQuestion]) -> dict[int, SourcesAnswer | None]:
    """By partition. None where no writer answers."""
    requests = {partition: _request() for partition in questions}
    for partition, request in requests.items():
        request.sources = questions[partition]
    return {partition: reply.sources for partition, reply in _exchange(requests).items()}


def dealings(partitions: Iterable[int], question: DealingQuestion) -> list[Dealings]:
    """The open requests and the specialist's books that a firm may see, by symbol."""
    requests = {partition: _request() for partition in partitions}
    for request in requests.values():
        request.dealing = question
    found = [each for reply in _ask(requests).values() for each in reply.dealings]
    return sorted(found, key=lambda each: each.instrument)


def takes_orders() -> bool:
    """Whether every partition's writer answers."""
    replies = _exchange({partition: _request() for partition in range(settings.PARTITIONS)})
    return not any(reply.failure for reply in replies.values())


def _request() -> Request:
    return Request(uuid4().hex, clock.now() + MAX_WAIT_SECONDS * 1_000_000, [], [])


def _ask(requests: dict[int, Request]) -> dict[int, Reply]:
    """For questions, which change nothing: every partition's reply, or a 503."""
    replies = _exchange(requests)
    if any(reply.failure for reply in replies.values()):
        raise Problem(503, "engine_unreachable", _("The engine is not answering. Try again in a moment."))
    return replies


def _exchange(requests: dict[int, Request]) -> dict[int, Reply]:
    failures = {partition: inbox_of(partition).put(request) for partition, request in requests.items()}
    give_up = time.monotonic() + MAX_WAIT_SECONDS + _COMMIT_SECONDS
    return {
        partition: Reply(failure=failures[partition])
        if failures[partition]
        else inbox_of(partition).wait(request, give_up - time.monotonic())
        for partition, request in requests.items()
    }


def _unreachable(failure: Failure) -> Problem:
    detail = {
        Failure.NO_WRITER: _("The engine is not running. Nothing was sent."),
        Failure.BUSY: _("The engine has too much waiting. Nothing was sent."),
        Failure.LATE: _("The engine did not get to this in time. Nothing has changed."),
        Failure.UNKNOWN: _(
            "The engine did not confirm this, so it may or may not have been carried out. "
            "It is safe to send an order again with the same client order id."
        ),
    }[failure]
    return Problem(503, "engine_unreachable", detail, outcome="unknown" if failure is Failure.UNKNOWN else "not_done")
