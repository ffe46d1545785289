"""`python -m cadlink` is the `cadlink` command."""

from cadlink.cli import main_and_quit

if __name__ == "__main__":
    main_and_quit()
