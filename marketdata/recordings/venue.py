"""The venue's reference routes, as the feed calls them."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from http import HTTPStatus

import httpx

from marketdata.recordings.events import FeedError

MAX_OBJECTS = 500
MAX_BODY_BYTES = 1_000_000

_TIMEOUT_SECONDS = 30
_QUOTA_ATTEMPTS = 5
_MAX_RETRY_SECONDS = 60


def connect(url: str, key: str) -> httpx.Client:
    try:
        address = httpx.URL(url)
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host or (address.port or 0) > 65_535:
        raise FeedError(f"{url!r} is not a venue's address. Write it like http://127.0.0.1:8000.")
    key = key.strip()
    if not (key and key.isascii() and key.isprintable()):
        raise FeedError("The feed key is empty or contains characters that no key has.")
    return httpx.Client(
        base_url=address,
        headers={"Authorization": f"Bearer {key}", "Content-Type": "application/json"},
        timeout=_TIMEOUT_SECONDS,
        # Shorter than a server's own limit, so that no request goes out on a connection that is just being closed.
        limits=httpx.Limits(keepalive_expiry=1),
        trust_env=False,
    )


class Venue:
    def __init__(self, client: httpx.Client, sleep: Callable[[float], None]) -> None:
        self._client = client
        self._sleep = sleep
        self._url = str(client.base_url).rstrip("/")
        self.requests = 0
        self.accepted = {"books": 0, "trades": 0}

    def send(self, route: str, objects: Iterable[Mapping[str, object]]) -> None:
        """Posts the objects in order, in as few lists as the route's limits allow."""
        for encoded in _lists(objects):
            response = self._post(route, f"[{','.join(encoded)}]")
            answer = _json_object(response)
            if response.status_code != HTTPStatus.OK or "accepted" not in answer:
                raise FeedError(self._refusal(response, answer))
            if answer["accepted"] != len(encoded):
                raise FeedError(f"The venue accepted only {answer['accepted']} of {len(encoded)} {route}.")
            self.accepted[route] += len(encoded)

    def _post(self, route: str, body: str) -> httpx.Response:
        """Repeats a request only when it was over quota: after any other failure a trade could count twice."""
        for attempt in range(1, _QUOTA_ATTEMPTS + 1):
            self.requests += 1
            try:
                response = self._client.post(f"api/v1/reference/{route}/", content=body)
            except (httpx.ConnectError, httpx.ConnectTimeout) as error:
                raise FeedError(f"No venue is running at {self._url} ({error}). Start it, or check the URL.") from None
            except httpx.TimeoutException:
                raise FeedError(f"The venue at {self._url} gave no answer in {_TIMEOUT_SECONDS} seconds.") from None
            except httpx.HTTPError as error:
                raise FeedError(f"The connection to the venue at {self._url} broke: {error}") from None
            if response.status_code != HTTPStatus.TOO_MANY_REQUESTS or attempt == _QUOTA_ATTEMPTS:
                break
            wait = response.headers.get("Retry-After", "")
            self._sleep(min(int(wait), _MAX_RETRY_SECONDS) if wait.isdecimal() else 1)
        return response

    def _refusal(self, response: httpx.Response, problem: Mapping[str, object]) -> str:
        status = response.status_code
        detail = str(problem.get("detail", ""))
        if problem.get("rule"):
            detail += f" ({problem['rule']})"
        if problem.get("errors"):
            detail += f" {json.dumps(problem['errors'], ensure_ascii=False)[:500]}"
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            return f"The venue at {self._url} refused the key; it takes only its own feed key. {detail}".strip()
        if response.has_redirect_location:
            return f"{self._url} redirects to {response.headers['Location']}. Give the venue's own address."
        if detail:
            return f"The venue answered {status}: {detail}"
        if response.is_server_error:
            return f"The venue at {self._url} failed with status {status}. Its log has the cause."
        return f"{self._url} answered {status}, but not as a Parkett venue does. Check the URL."


def _lists(objects: Iterable[Mapping[str, object]]) -> Iterator[list[str]]:
    encoded: list[str] = []
    size = 1
    for item in objects:
        text = json.dumps(item, separators=(",", ":"))
        if encoded and (len(encoded) == MAX_OBJECTS or size + len(text) + 1 > MAX_BODY_BYTES):
            yield encoded
            encoded, size = [], 1
        encoded.append(text)
        size += len(text) + 1
    if encoded:
        yield encoded


def _json_object(response: httpx.Response) -> Mapping[str, object]:
    try:
        answer = response.json()
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}
