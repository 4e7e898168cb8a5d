from netrevloc.cli import main

main()
