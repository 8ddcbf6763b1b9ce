"""What outlasts bmsd, and what it does with a store that is damaged, newer or stuck."""

import concurrent.futures
import contextlib
import os
import random
import shutil
import signal
import sqlite3
import time

from common import fault_names, in_service, wait_for


def latch_a_dead_cell(demo):
    demo.set("cell.2.mv", 1000)
    demo.status_once(lambda status: status["needs_clear"] and status["saved"])
    demo.set("cell.2.mv", "free")


def settled(status):
    return status["pack_mv"] is not None and status["uptime_s"] >= 4


def test_a_latch_and_a_hold_outlast_a_kill(demo):
    assert demo.run("bmsctl", "charge", "off").returncode == 0
    latch_a_dead_cell(demo)
    demo.end_bmsd(signal.SIGKILL)
    closings = demo.truth()["discharge_closings"]

    with demo.start_again():
        status = demo.status_once(settled)
        assert (fault_names(status), status["charge_held"]) == (["cell-dead"], True)
        assert "cell 2" in status["faults"][0]["message"]
        assert (demo.truth()["discharge_closings"], status["lifetime_starts"]) == (closings, 2)
        assert demo.run("bmsctl", "clear").returncode == 0
    with demo.start_again():
        assert not demo.status_once(lambda status: status["discharge_on"])["charge_on"]


def test_200_kills_lose_nothing_that_was_acknowledged(start_demo):
    """Commands run all the while. One that the kill cuts short may or may not have taken effect."""
    demo = start_demo("--headless", "--profile", "tida-00255", build="release")
    demo.end_bmsd()
    demo.configure("cell-dead", "delay_ms", 0)
    dice = random.Random(1)
    possible = {"charge": {False}, "discharge": {False}, "latch": {False}}
    counts = {"acknowledged": 0, "latches": 0}

    def attempt(name, value, *command):
        possible[name].add(value)
        done = demo.run("bmsctl", *command)
        # So soon after the start, a path that has been released cannot close yet.
        if done.returncode == 0 or "is not held" in done.stderr:
            possible[name] = {value}
            counts["acknowledged"] += 1

    def command_until_killed(bmsd, path):
        while bmsd.poll() is None:
            hold = True not in possible[path]
            attempt(path, hold, path, "off" if hold else "on")

    with concurrent.futures.ThreadPoolExecutor() as pool:
        for kill in range(201):
            with demo.start_again() as bmsd:
                status = demo.status_once(lambda status: status["lifetime_starts"] is not None)
                found = {"charge": status["charge_held"], "discharge": status["discharge_held"],
                         "latch": "cell-dead" in fault_names(status)}
                assert all(found[name] in possible[name] for name in found), (kill, found, possible)
                assert not [name for name in fault_names(status, "warnings") if name.startswith("store-")]
                assert "latches-lost" not in fault_names(status)
                possible.update({name: {value} for name, value in found.items()})

                if kill % 20 == 0 and found["latch"]:
                    wait_for(lambda: demo.run("bmsctl", "clear", "cell-dead").returncode == 0, "the clear")
                    possible["latch"] = {False}
                elif kill % 20 == 0:
                    latch_a_dead_cell(demo)
                    wait_for(lambda: demo.truth()["cells_mv"][1] > 3000, "the cell")
                    possible["latch"] = {True}
                    counts["latches"] += 1

                clients = [pool.submit(command_until_killed, bmsd, path) for path in ["charge", "discharge"]]
                time.sleep(dice.uniform(0, 0.1))  # the random moment
                bmsd.kill()
                for client in clients:
                    client.result()

            # And one more, somewhere in the start
            with demo.start_again() as bmsd:
                time.sleep(dice.uniform(0, 0.02))
                bmsd.kill()
    assert counts["acknowledged"] > 100 and counts["latches"] == 6
    assert not list(demo.store.glob("*corrupt*"))


def test_a_second_bmsd_takes_the_latches_as_the_first_leaves_them(demo):
    with demo.start_again():
        wait_for(lambda: "another bmsd" in (demo.folder / "again.log").read_text(), "the second to wait")
        assert demo.run("bmsctl", "charge", "off").returncode == 0
        demo.end_bmsd()
        status = demo.status_once(lambda status: status["discharge_on"] and status["lifetime_starts"] == 2)
        assert (status["charge_held"], demo.truth()["charge_on"]) == (True, False)


def test_a_store_that_comes_late_keeps_its_holds(demo, tmp_path):
    assert demo.run("bmsctl", "charge", "off").returncode == 0
    demo.end_bmsd()
    store = demo.store
    demo.configure("store", "directory", tmp_path / "late/store")
    with demo.start_again():
        demo.status_once(lambda status: status["warnings"])
        (tmp_path / "late").symlink_to(store.parent)
        demo.status_once(lambda status: "take a restart" in status["warnings"][0]["message"])
    with demo.start_again():
        assert demo.status_once(lambda status: True)["charge_held"]


def test_a_store_that_was_used_and_is_out_of_reach_is_not_taken_for_new(demo):
    latch_a_dead_cell(demo)
    demo.end_bmsd()
    before = (demo.store / "latches").read_text()
    away = demo.store.rename(demo.store.with_name("away"))
    demo.store.touch()
    with demo.start_again():
        assert fault_names(demo.status_once(settled)) == ["latches-lost"]
        demo.store.unlink()
        demo.store.symlink_to(away)
        demo.status_once(lambda status: "take a restart" in status["warnings"][0]["message"])
    assert (demo.store / "latches").read_text() == before


def test_what_is_deleted_is_named_and_made_again(demo):
    demo.end_bmsd()
    (demo.store / "bmsd.db").unlink()
    with demo.start_again():
        assert "missing" in demo.status_once(lambda status: status["warnings"])["warnings"][0]["message"]
        shutil.rmtree(demo.store)
        demo.run("bmsctl", "charge", "off")
        demo.status_once(lambda status: status["saved"])
    assert "hold charge" in (demo.store / "latches").read_text()


def test_a_kill_just_after_a_trip_leaves_its_recording_and_a_trace(demo, tmp_path):
    def drafts():
        with contextlib.closing(sqlite3.connect(f"file:{demo.store}/bmsd.db?mode=ro", uri=True)) as database:
            return database.execute("SELECT count(*) FROM drafts").fetchone()[0]

    demo.set("current_ma", -900000)
    wait_for(drafts, "the draft")
    assert demo.json("bmsctl", "recording", "--json") == []
    demo.end_bmsd(signal.SIGKILL)
    demo.set("current_ma", 0)
    with demo.start_again():
        demo.status_once(in_service)
        (tmp_path / "trip.json").write_text(demo.run("bmsctl", "recording", "1", "--json").stdout)
        assert "short-circuit trips" in demo.run("bms-sim", "replay", tmp_path / "trip.json").stdout
        assert demo.run("bmsctl", "events").stdout.count("was killed") == 1
    with demo.start_again():
        demo.status_once(lambda status: status["lifetime_starts"])
        assert demo.run("bmsctl", "events").stdout.count("was killed") == 1
        assert len(demo.json("bmsctl", "recording", "--json")) == 1


def test_with_no_copy_of_the_latches_the_paths_wait_for_a_person(demo):
    demo.end_bmsd()
    for name in ["latches", "bmsd.db"]:
        (demo.store / name).write_text("rubbish " * 100)
    closings = demo.truth()["discharge_closings"]

    with demo.start_again():
        status = demo.status_once(lambda status: settled(status) and status["saved"])
        assert fault_names(status) == ["latches-lost"]
        assert fault_names(status, "warnings") == ["store-replaced"]
    with demo.start_again():
        assert fault_names(demo.status_once(settled)) == ["latches-lost"]
        assert demo.truth()["discharge_closings"] == closings
        assert demo.run("bmsctl", "clear").returncode == 0
        demo.status_once(in_service)
    for name in ["latches", "bmsd.db"]:
        assert (demo.store / f"{name}.corrupt-1").read_text() == "rubbish " * 100


def test_a_later_versions_database_is_left_untouched(demo):
    demo.end_bmsd()
    with contextlib.closing(sqlite3.connect(demo.store / "bmsd.db")) as database:
        database.execute("PRAGMA user_version = 2")
    before = (demo.store / "bmsd.db").read_bytes()

    with demo.start_again():
        status = demo.status_once(in_service)
        assert "later version" in status["warnings"][0]["message"]
        assert demo.run("bmsctl", "events").returncode == 1
        assert "later version" in " ".join(demo.run("bmsctl", "doctor").stdout.split())
        assert demo.run("bmsctl", "charge", "off").returncode == 0
    assert (demo.store / "bmsd.db").read_bytes() == before


def test_a_command_that_cannot_be_saved_holds_but_is_not_acknowledged(demo):
    demo.status_once(lambda status: status["saved"])
    (demo.store / "latches.spare").unlink()
    (demo.store / "latches.spare").mkdir()
    (demo.store / "latches.spare/in-the-way").touch()

    done = demo.run("bmsctl", "charge", "off")
    assert done.returncode == 1 and "a restart may undo it" in done.stderr
    status = demo.status()
    assert (status["saved"], fault_names(status, "warnings")) == (False, ["store-failed"])
    assert not demo.truth()["charge_on"]

    os.rename(demo.store / "latches.spare", demo.store / "moved")
    demo.status_once(lambda status: status["saved"] and not status["warnings"])
