"""Coverage-guided fuzzing of the parsers, with atheris.

    python -m tests.fuzz.fuzz_parsers -max_total_time=120

Other options are libFuzzer's. A traceback or a hang ends the run, and leaves its input in the
temporary folder. Give that file as the only argument to see the fault again.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["gravlogger", "gravlogger_drivers"]):
    from gravlogger.files.sheets import units, vocabulary
    from gravlogger_drivers.registry import BUILT_IN, driver_class
    from tests.fuzz.targets import SEEDS, feed

    for kind in BUILT_IN:
        driver_class(kind)


def main():
    with tempfile.TemporaryDirectory() as folder:
        corpus, words = Path(folder, "corpus"), Path(folder, "words")
        corpus.mkdir()
        for number, seed in enumerate(SEEDS):
            (corpus / str(number)).write_bytes(seed.encode())
        known = {name for name, _ in vocabulary.SPELLINGS.values()} | set(units.ANY)
        known |= {"nan", "inf", "1e308", "1e-320", "9" * 20, "24:00", "1,234", "1.234", "+14:00"}
        words.write_text("".join(f'"{word}"\n' for word in sorted(known) if word.isascii()))
        options = [f"-dict={words}", "-timeout=10", "-max_len=2000", "-seed=1"]
        options.append(f"-artifact_prefix={tempfile.gettempdir()}/")
        paths = [] if any(not each.startswith("-") for each in sys.argv[1:]) else [str(corpus)]
        atheris.Setup([sys.argv[0], *options, *sys.argv[1:], *paths], feed)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
