"""What holds for every kind of upload."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import Group
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from admission.models import Instrument, Membership, Segment
from admission.uploads.instruments import Instruments
from portal.core.models import AuditEntry, User
from portal.core.uploads import tasks, work
from portal.core.uploads.models import File, PreviewRow, Upload
from tests.harness.admission import act, refusal
from tests.harness.exchange import MUSTER, MUSTER_ADMIN, STAFF
from tests.harness.uploads import Uploaded, send

HEAD = "ISIN;Kürzel;Name;Währung;Losgröße\n"
NEW, CHANGED = "US5949181045;MSF;Microsoft;EUR;1\n", "DE0007164600;SAP;SAP;EUR;10\n"
SAME, FAULTY = "DE0005190003;BMW;BMW;EUR;1\n", "US5949181046;BAD;Bad;EURO;1\n"
LONG = "short code,long code\n" + "".join(f"{code},AGGR\n" for code in range(4000))


def stored():
    return dict(Instrument.objects.filter(pk__in=["MSF", "SAP", "BAD"]).values_list("symbol", "lot"))


@pytest.fixture
def queued(monkeypatch):
    monkeypatch.setattr(tasks.work_on, "delay", (ids := []).append)
    return ids


def test_a_preview_names_rows_and_columns_and_a_commit_takes_all_or_only_the_sound_ones(exchange):
    upload = Uploaded(exchange[STAFF], "instruments", "A title\n\n" + HEAD + NEW + CHANGED + SAME + FAULTY)
    assert upload.state["counts"] == {"faulty": 1, "changed": 1, "new": 1, "unchanged": 1}
    assert upload.rows("row", "state", "column") == [
        (7, "faulty", "ISIN"),
        (7, "faulty", "Währung"),
        (5, "changed", ""),
        (4, "new", ""),
        (6, "unchanged", ""),
    ]
    assert "1 → 10" in upload.rows("detail", state="changed")[0][0]
    assert refusal(upload.attempt())[:2] == (422, "faulty_rows")
    assert stored() == {"SAP": 1}
    assert upload.commit(skip_faulty=True)["result"] == {"new": 1, "changed": 1}
    assert stored() == {"MSF": 1, "SAP": 10}
    assert not File.objects.exists()
    assert exchange[MUSTER].send("buy", 5, "230.00").json()["code"] == "quantity_not_round_lot"

    Instrument.objects.filter(pk="SAP").update(lot=3)
    assert upload.commit(skip_faulty=True)["result"] == {"new": 1, "changed": 1}
    assert stored()["SAP"] == 3
    assert AuditEntry.objects.filter(action="upload.commit").count() == 1


def test_a_stale_preview_is_shown_anew_and_a_second_click_does_not_commit_it(exchange):
    upload = Uploaded(exchange[STAFF], "instruments", HEAD + NEW + CHANGED)
    Instrument.objects.filter(pk="SAP").update(lot=5)
    assert refusal(upload.attempt())[:2] == (409, "not_committed")
    assert refusal(upload.attempt())[:2] == (409, "changed_meanwhile")
    assert stored() == {"SAP": 5}
    assert "5 → 10" in upload.rows("detail", state="changed")[0][0]
    upload.commit(revision=upload.state["revision"])
    assert stored() == {"MSF": 1, "SAP": 10}


def test_a_preview_creates_no_segment_and_names_ladders_in_words(exchange):
    upload = Uploaded(
        exchange[STAFF], "instruments", "isin,symbol,name,currency,tick,segment\nDE0007164600,SAP,SAP,EUR,0.5,NEU\n"
    )
    assert "– → Tick 0.5" in upload.rows("detail")[0][0]
    assert not Segment.objects.filter(pk="NEU").exists()


def test_a_failure_while_storing_stores_nothing_and_logs_none_of_the_file(exchange, monkeypatch, caplog):
    store = Instruments.store

    def failing(self, job, content):
        store(self, job, content)
        raise ValueError(content.instruments[0].name)

    monkeypatch.setattr(Instruments, "store", failing)
    response = Uploaded(exchange[STAFF], "instruments", HEAD + NEW + CHANGED).attempt()
    assert (response.status_code, stored()) == (422, {"SAP": 1})
    assert "Nothing was stored" in response.json()["detail"]
    assert "ValueError" in caplog.text
    assert "Microsoft" not in caplog.text


def test_a_long_file_goes_to_celery_and_survives_a_lost_task_and_a_dead_worker(exchange, queued, time_machine):
    boss = exchange[MUSTER_ADMIN]
    response = send(boss, "short-codes", LONG)
    id = response.json()["id"]
    assert (response.status_code, response.json()["status"], queued) == (202, "checking", [id])
    assert refusal(boss.post(f"uploads/short-codes/{id}/commit/", {"revision": 0}))[:2] == (409, "not_ready")
    Upload.objects.update(taken_until=timezone.now() + work.LEASE, attempts=1)
    tasks.look_after_uploads()
    tasks.work_on(id)
    assert (queued, Upload.objects.get().status) == ([id], "checking")
    time_machine.move_to(timezone.now() + work.LEASE + timedelta(seconds=1))
    tasks.look_after_uploads()
    tasks.work_on(queued[1])
    state = boss.get(f"uploads/short-codes/{id}/").json()
    assert (state["status"], state["counts"], state["total"]) == ("ready", {"new": 4000}, 4000)
    assert [boss.post(f"uploads/short-codes/{id}/commit/", {"revision": 1}).status_code for _ in "12"] == [202, 202]
    assert queued == [id] * 3
    assert refusal(boss.delete(f"uploads/short-codes/{id}/"))[:2] == (409, "committed")
    tasks.work_on(id)
    assert boss.get(f"uploads/short-codes/{id}/").json()["result"] == {"new": 4000, "changed": 0}


def test_a_user_has_three_uploads_in_progress_at_most(exchange, queued):
    assert [send(exchange[MUSTER_ADMIN], "short-codes", LONG).status_code for _ in range(4)] == [202, 202, 202, 429]


def test_someone_who_has_lost_the_role_meanwhile_commits_nothing(exchange, queued):
    upload = Uploaded(exchange[MUSTER_ADMIN], "short-codes", LONG)
    assert upload.attempt().status_code == 202
    Membership.objects.filter(user__email=MUSTER_ADMIN).update(roles=["compliance"])
    work.run(upload.id)
    assert Upload.objects.get().status == "failed"
    assert exchange[MUSTER_ADMIN].results("firm/short-codes/") == []


def test_files_and_previews_are_deleted_when_discarded_or_after_a_day(exchange, time_machine):
    dropped, left, done = (Uploaded(exchange[STAFF], "instruments", HEAD + row) for row in (NEW, NEW, CHANGED))
    assert exchange[STAFF].delete(dropped.path).json()["status"] == "discarded"
    done.commit()
    time_machine.move_to(timezone.now() + timedelta(hours=23, minutes=59))
    tasks.look_after_uploads()
    assert (File.objects.count(), PreviewRow.objects.count()) == (1, 2)
    time_machine.move_to(timezone.now() + timedelta(minutes=2))
    tasks.look_after_uploads()
    assert (File.objects.count(), PreviewRow.objects.count()) == (0, 0)
    assert [each.attempt().status_code for each in (dropped, left)] == [409, 409]
    assert "MSF" not in stored()


def test_what_is_no_table_or_too_large_is_refused_with_the_cause(exchange):
    for contents, status, cause in [
        ([b""], 400, "empty"),
        ([], 400, "required"),
        (["a", "b"], 400, "at most 1"),
        ([b"x" * (10 * 2**20 + 1)], 400, "at most 10 MB"),
        ([b"%PDF-1.4"], 422, "binary"),
        (["isin,name\n1,2\n"], 422, "lacks symbol, currency"),
        ([HEAD + "x\n" * 5001], 422, "more than 5,000 rows"),
    ]:
        response = send(exchange[STAFF], "instruments", *contents)
        assert (response.status_code, cause in response.json()["detail"]) == (status, True), response.json()


@pytest.mark.parametrize(
    ("group", "kinds"),
    [
        ("Admission", ["instruments"]),
        ("Market operations", ["instruments", "rates", "recordings"]),
        ("Surveillance", []),
    ],
)
def test_staff_import_what_their_group_may_edit(exchange, signed_in, group, kinds):
    User.objects.filter(email=STAFF).update(is_superuser=False)
    User.objects.get(email=STAFF).groups.set(Group.objects.filter(name=group))
    every, page = ["instruments", "rates", "recordings"], signed_in(STAFF)
    assert [kind for kind in every if page.get(f"/admin/uploads/{kind}/").status_code == 200] == kinds
    assert [kind for kind in every if send(exchange[STAFF], kind, b"").status_code != 403] == kinds
    assert (b"/admin/uploads/instruments/" in page.get("/admin/admission/instrument/").content) == bool(kinds)


def test_each_template_uploads_without_a_fault(exchange):
    act(exchange[MUSTER_ADMIN], "dea-notifications", declaration="We vet them.")
    uploaders = {"instruments": STAFF, "rates": STAFF, "recordings": STAFF, "basket": MUSTER}
    for kind in [*uploaders, "dea-clients", "short-codes", "instrument-lists"]:
        caller = exchange[uploaders.get(kind, MUSTER_ADMIN)]
        options = {"instrument": "SAP", "market": "XETR"} if kind == "recordings" else {}
        for ending in ("csv", "xlsx"):
            content = caller.get(f"uploads/{kind}/template/?export={ending}").getvalue()
            upload = Uploaded(caller, kind, content, **options)
            assert list(upload.state["counts"]) == ["new"], (kind, upload.rows("detail"))
            assert not any("not read" in note for note in upload.state["notes"]), kind


def test_the_pages_show_a_files_text_as_text_in_as_many_queries_for_any_length(
    exchange, signed_in, django_assert_max_num_queries
):
    page = signed_in(MUSTER_ADMIN)
    content = "code,long code,<i>more</i>\n1,AGGR,\n" + "".join(f"{n},<b>{n}</b>,\n" for n in range(2, 80))
    url = page.post("/firm/uploads/short-codes/", {"file": SimpleUploadedFile("<u>.csv", content.encode())}).url
    with django_assert_max_num_queries(20):
        html = page.get(url).content.decode()
    assert "&lt;b&gt;2&lt;/b&gt;" in html
    assert "not read: &lt;i&gt;more" in html
    assert "<u>" not in html
    assert b"has faulty rows" in page.post(f"{url}commit/", {"revision": "1"}, follow=True).content
    done = page.post(f"{url}commit/", {"revision": "1", "skip_faulty": "on"}, follow=True)
    assert b"Stored. New: 1. Changed: 0." in done.content
