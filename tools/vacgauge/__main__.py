from vacgauge.cli import main

main()
