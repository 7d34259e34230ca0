import asyncio

import pytest

from portal.core.waiting import until_set


@pytest.mark.parametrize("turns", range(4))
def test_a_loop_ends_though_it_is_cancelled_just_as_its_event_is_set(turns):
    async def follow(event):
        while True:
            await until_set(event, 60)
            event.clear()

    async def is_cancelled():
        task = asyncio.create_task(follow(event := asyncio.Event()))
        await asyncio.sleep(0.01)
        event.set()
        for _ in range(turns):
            await asyncio.sleep(0)
        task.cancel()
        await asyncio.wait([task], timeout=1)
        return task.cancelled()

    assert asyncio.run(is_cancelled())
