"""libdbusmenu's client for the menu at NAME PATH. It answers each line of input with one line.

show          the menu as the library knows it now
click LABEL   clicks an item, and gives the outcome
"""
import sys

import gi

gi.require_version("Dbusmenu", "0.4")
from gi.repository import Dbusmenu, GLib

client = Dbusmenu.Client.new(sys.argv[1], sys.argv[2])
client.connect("event-result", lambda *args: print("failed" if args[-1] else "clicked"))


def describe(item):
    text = item.property_get("label") or ""
    if item.property_get("toggle-type") == "checkmark":
        text += " [x]" if item.property_get_int("toggle-state") == 1 else " [ ]"
    if item.property_get("children-display") == "submenu":
        text += "(" + ", ".join(map(describe, item.get_children())) + ")"
    return text


def below(item):
    for child in item.get_children():
        yield child
        yield from below(child)


def obey(*_):
    command, _, label = sys.stdin.readline().strip().partition(" ")
    root = client.get_root()
    if command == "show":
        print(", ".join(map(describe, root.get_children())) if root else "no menu")
    elif command == "click":
        item = next(i for i in below(root) if i.property_get("label") == label)
        item.handle_event("clicked", GLib.Variant("i", 0), 0)
    else:
        loop.quit()
    return True


loop = GLib.MainLoop()
GLib.io_add_watch(0, GLib.PRIORITY_DEFAULT, GLib.IO_IN | GLib.IO_HUP, obey)
loop.run()
