from tandem_mip.cli.app import main

if __name__ == "__main__":
    main()
