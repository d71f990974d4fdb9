"""The board on the Balance page, as a user handles it."""

import json
from contextlib import closing
from dataclasses import replace

from playwright.sync_api import Locator, expect

from mmal_core import Instance, Settings
from mmal_core.io.generator import generate, generate_plant
from mmal_core.model.layout import Place
from mmal_core.scenarios.store import Store, new_secret
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.storing import stored_link_to
from mmal_core.workspace.value import Workspace
from tests.browser.harness import Server, User


def link_to_board(server: Server, workspace: Workspace) -> str:
    """By way of the server's store, since a large line does not fit in an address."""
    with closing(Store(server.folder / "data" / "scenarios.sqlite")) as store:
        return stored_link_to(workspace, f"{server.url}/balance", store, new_secret())


class Board:
    def __init__(self, user: User) -> None:
        self.user, self.mouse = user, user.page.mouse
        self.root = user.main.locator(".board")
        self.rules, self.about = self.root.locator(".rules"), self.root.locator(".about")
        expect(self.root.locator(".block[data-task]").first).to_be_visible()

    def station(self, at: int | Place) -> Locator:
        """The column of a station, or on a line with positions of one place."""
        number, position = at if isinstance(at, Place) else Place(at)
        return self.root.locator(f"[data-station='{number}'][data-position='{position}']")

    def tasks_at(self, at: int | Place) -> list[str]:
        blocks = self.station(at).locator("[data-task]")
        return blocks.evaluate_all("blocks => blocks.map(block => block.dataset.task)")

    def block(self, task: str, station: int | Place) -> Locator:
        quoted = json.dumps(task, ensure_ascii=False)
        return self.station(station).locator(f"[data-task={quoted}]")

    def figure(self, label: str) -> Locator:
        named = self.user.page.get_by_text(label, exact=True)
        return self.root.locator(".figures div", has=named).locator(".value")

    def marked(self, mark: str) -> list[str]:
        """The tasks that are 'moved', 'locked' or 'broken', along the line."""
        blocks = self.root.locator(f".line .{mark}[data-task]")
        return blocks.evaluate_all("blocks => blocks.map(block => block.dataset.task)")

    def openings(self) -> list[str]:
        return self.root.locator(".opening").all_text_contents()

    def carry(self, task: str, source: int | Place, target: int | Place) -> None:
        """Press the mouse on a task and move it above a station's stack, without letting go."""
        self.block(task, source).hover()
        self.mouse.down()
        box = self.station(target).bounding_box()
        assert box
        self.mouse.move(box["x"] + box["width"] / 2, box["y"] + 4, steps=3)

    def drag(self, task: str, source: int | Place, target: int | Place) -> None:
        self.carry(task, source, target)
        self.mouse.up()
        self.settle()

    def press(self, *keys: str) -> None:
        for key in keys:
            self.user.page.keyboard.press(key)
        self.settle()

    def settle(self) -> None:
        expect(self.root).not_to_contain_class("waiting")
        self.user.wait_until_idle()
        self.user.check()


def endless_search() -> Workspace:
    """A line that no search proves within a test, and an hour to try."""
    return workspace_of(generate(90, 5), Settings(time_limit=3600, threads=1))


def plant_in_use() -> Instance:
    """120 tasks with long names and tools, six products, and 16 named stations today."""
    line = generate_plant(120, 6)
    tasks = [
        replace(
            task,
            name=f"Fit, torque and inspect the mounting bracket of part {task.id} (upper, 4x M8)",
            tools=(("Press", "Rivet gun", "Nutrunner", "Leak tester")[position % 4],),
            equipment_cost=0,
            current_stations=(position * 16 // 120 + 1,),
        )
        for position, task in enumerate(line.ordered_tasks)
    ]
    names = tuple(f"ST{10 * station:03}" for station in range(1, 17))
    plant = replace(line, tasks=tuple(tasks), station_names=names)
    return plant.with_line(cycle_time=170).with_assumed_prices()
