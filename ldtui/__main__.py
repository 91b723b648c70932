from ldtui.cli.main import main

main()
