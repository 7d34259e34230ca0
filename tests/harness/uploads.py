"""Uploads by API, with Celery's work done on the test's own thread."""

from django.core.files.uploadedfile import SimpleUploadedFile

from portal.core.uploads import work


def send(caller, kind, *contents, **options):
    """The response to files with these contents."""
    files = [SimpleUploadedFile("list.csv", each.encode() if isinstance(each, str) else each) for each in contents]
    return caller.post(f"uploads/{kind}/", {"file": files, **options}, format="multipart")


class Uploaded:
    def __init__(self, caller, kind, *contents, **options):
        response = send(caller, kind, *contents, **options)
        assert response.status_code in (201, 202), response.json()
        self.caller, self.id = caller, response.json()["id"]
        self.path = f"uploads/{kind}/{self.id}/"
        self.revision = self.finish()["revision"]

    def finish(self):
        while work.run(self.id):
            pass
        return self.state

    @property
    def state(self):
        return self.caller.get(self.path).json()

    def rows(self, *fields, state=None):
        rows = self.caller.results(f"{self.path}rows/?limit=1000" + (f"&state={state}" if state else ""))
        return [tuple(row[name] for name in fields) for row in rows]

    def attempt(self, **fields):
        return self.caller.post(f"{self.path}commit/", {"revision": self.revision, **fields})

    def commit(self, **fields):
        response = self.attempt(**fields)
        assert response.status_code in (200, 202), (response.json(), self.rows("row", "detail", state="faulty"))
        state = self.finish()
        assert state["status"] == "committed", state
        return state


def fault_of(caller, kind, content):
    """The column and the words of a file's one fault."""
    (fault,) = Uploaded(caller, kind, content).rows("column", "detail", state="faulty")
    return fault
