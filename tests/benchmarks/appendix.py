"""Writing the appendix of a long single file, as a ratio to that of a short one."""

from pathlib import Path
from tempfile import TemporaryDirectory

from timing import command_seconds, report


def single_file(n):
    x = [f"x_{i}" for i in range(1, n + 1)]
    return (
        f"coordinates = {x}\n"
        f"diffusion = {[(10 + i % 7) / 10 for i in range(n)]}\n"
        f"drift = {[(i + 10 * (i % 3)) / 10 for i in range(n)]}\n"
        f"walls = {[f'{x[i]} > {x[i + 1]}' for i in range(n - 1)]}\n"
    )


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        seconds = {}
        for n in (3, 30):
            path = Path(folder, f"{n}.toml")
            path.write_text(single_file(n))
            seconds[n] = command_seconds("latex", "--problem", str(path), repeats=5)
    report(
        f"latex of a single file of 30 / of 3 ({seconds[3]:.2f} s)", seconds[30] / seconds[3], "3"
    )
