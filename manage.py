#!/usr/bin/env python3
"""The `ulr-portal` command, under the name that Django users expect."""

from ulr_portal.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
