"""`bsatlas migrate`"""

from bsatlas.commands.options import StoreOption
from bsatlas.commands.printing import remark


def command(store: StoreOption = None) -> None:
    """Bring a store to the present schema, after a backup of its catalogue."""
    from bsatlas.maintenance import migrate

    done = migrate(store)
    if done.backup is None:
        remark(f"the store already has schema {done.after}")
    else:
        remark(f"upgraded from schema {done.before} to {done.after}; the backup is {done.backup}")
