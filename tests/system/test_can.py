"""The CAN frames, as the demo's simulator receives them."""

from common import wait_for


def test_can_frames_follow_the_pack(demo):
    def frames():
        return demo.truth()["can"]

    wait_for(lambda: "35E" in frames(), "the first frames")
    assert frames()["351"] == "1B0264002C019301" and frames()["355"] == "3C006400"
    assert demo.run("bmsctl", "charge", "off").returncode == 0
    wait_for(lambda: frames()["35C"] == "4000", "charging to be forbidden")
    assert frames()["351"].endswith("00002C019301")


def test_nothing_is_sent_until_every_reading_is_valid(demo_with, tmp_path):
    demo = demo_with("lfp-15s", can__maker="BMSD", can_native__interface="can0", can_native__node=3)
    demo.end_bmsd()
    demo.set("temp.1.c", "open")
    sent_before = demo.truth()["can_count"]

    with demo.background("bmsd", "--config", demo.env["BMSD_CONFIG"], output=tmp_path / "again.log"):
        demo.status_once(lambda status: status["uptime_s"] >= 4)
        assert demo.truth()["can_count"] == sent_before
        demo.set("temp.1.c", "free")
        wait_for(lambda: demo.truth()["can_count"] >= sent_before + 23, "a set of each kind")
        assert demo.truth()["can"]["1BD50003"] == "0F0003000100"
        assert demo.truth()["can"]["35E"] == b"BMSD    ".hex().upper()
