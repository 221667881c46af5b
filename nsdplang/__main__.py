from nsdplang.cli.main import main

raise SystemExit(main())
