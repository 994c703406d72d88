"""How soon small commands answer: the median wall time of seven runs."""

from statistics import median

from benchmarks.measuring import GRAVLOGGER, machine, print_table, run_process, verdict

_FILES = "examples/field_book.csv examples/stations.csv examples/G191-table.csv"
_TARGETS_S = {"--help": 0.3, f"reduce {_FILES}": 1.5, f"reduce {_FILES} --set method=network": 1.5}


def main() -> None:
    print(machine(), end="\n\n")
    rows = []
    for words, target_s in _TARGETS_S.items():
        wall_s = median(run_process(*GRAVLOGGER, *words.split()).wall_s for _ in range(7))
        rows.append([words.replace(_FILES, "FILES"), f"{wall_s:.2f}", verdict(wall_s < target_s)])
    print_table(["Command", "Wall time, s", "Target"], rows)


if __name__ == "__main__":
    main()
