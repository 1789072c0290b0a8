from siteline.cli.main import main

main()
