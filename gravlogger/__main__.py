from gravlogger.cli.main import main

main()
