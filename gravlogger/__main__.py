"""``python -m gravlogger``"""

from gravlogger.cli.main import main

main()
