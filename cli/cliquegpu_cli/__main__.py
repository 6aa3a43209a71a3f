from cliquegpu_cli.main import main

main()
