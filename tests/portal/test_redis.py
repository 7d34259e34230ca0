"""Beat, the broker and the channel layer, where the libraries' own ways would not do."""

import asyncio
from datetime import timedelta

import redis
import time_machine
from celery import Celery
from channels.layers import get_channel_layer
from django.utils import timezone

from portal.celery import app
from portal.operating import scheduler
from trading.runtime import announcements, inbox, writer


def test_behind_slow_workers_the_queue_stays_short_and_every_task_gets_its_turn(settings, redis_server):
    own = Celery(broker=redis_server.url, set_as_current=False)
    own.conf.beat_schedule = {
        name: entry | {"task": name} for name, entry in settings.CELERY_BEAT_SCHEDULE.items() if entry["schedule"] <= 60
    }
    beat, taken = scheduler.Scheduler(own), []
    with time_machine.travel(timezone.now()) as clock, own.connection_for_read() as broker:
        for _ in range(60):
            # One task in five seconds, where some twenty fall due.
            clock.shift(timedelta(seconds=5))
            while not beat.tick():
                pass
            assert broker.default_channel.queue_declare(scheduler.QUEUE).message_count <= 10
            message = broker.default_channel.basic_get(scheduler.QUEUE, no_ack=True)
            assert message.headers["expires"] is None
            taken.append(message.headers["task"])
    beat.close()
    assert set(taken) == own.conf.beat_schedule.keys()


def test_losing_redis_with_a_message_in_hand_is_no_error(redis_server, caplog):
    broker = app.connection_for_read(redis_server.url)
    queue = broker.SimpleQueue("celery")
    queue.put("work")
    assert queue.get(timeout=5).payload == "work"
    redis_server.kill()
    # As the worker does before it connects again.
    broker.collect()
    broker.close()
    assert [record.message for record in caplog.records if record.levelname == "ERROR"] == []


def test_a_web_process_can_stop_while_redis_is_down(settings, redis_server):
    layer = {"BACKEND": "channels_redis.pubsub.RedisPubSubChannelLayer", "CONFIG": {"hosts": [redis_server.url]}}
    settings.CHANNEL_LAYERS = {"default": layer}

    async def stop():
        heard = asyncio.Event()
        listener = asyncio.create_task(announcements._listen([heard]))
        while not heard.is_set():
            await get_channel_layer().group_send(announcements.GROUP, {"type": "commit"})
            await asyncio.sleep(0.01)
        redis_server.kill()
        listener.cancel()
        return (await asyncio.wait([listener], timeout=5))[1]

    assert asyncio.run(stop()) == set()


def test_a_writer_asks_for_its_lease_only_while_it_reaches_redis(redis_server, monkeypatch):
    asked, own = [], writer.Writer(0, at_once=False)
    own._inbox = inbox.RedisInbox(redis.Redis.from_url(redis_server.url), 0)
    # What happens in each pause between two attempts.
    pauses = iter([redis_server.kill, lambda: None, own.stop])
    monkeypatch.setattr(own._stopping, "wait", lambda _: next(pauses)())
    monkeypatch.setattr(writer.Lease, "acquire", lambda partition, **_: asked.append(partition))
    own.run()
    assert asked == [0]
