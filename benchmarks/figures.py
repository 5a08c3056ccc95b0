"""Time things, and hold the results against their targets."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


@dataclass
class Targets:
    missed: list[str] = field(default_factory=list)

    def hold(self, name: str, detail: str, met: bool) -> None:
        print(f"{'ok    ' if met else 'MISSED'} {name}: {detail}", flush=True)
        self.missed += [] if met else [name]

    def faster(self, name: str, ours: float, peer: float, times: float) -> None:
        detail = f"{ours:.3f} s against {peer:.2f} s, {peer / ours:.1f} times faster (target {times})"
        self.hold(name, detail, peer / ours >= times)

    def finish(self) -> None:
        raise SystemExit(bool(self.missed))
