from fekcal.cli import main

main()
