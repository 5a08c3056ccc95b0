from ulr_portal.cli import main

raise SystemExit(main())
