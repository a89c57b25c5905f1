from shoehorn.cli import main

main()
