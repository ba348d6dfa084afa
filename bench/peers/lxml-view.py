"""Builds a view with lxml. Prints the CPU time of one, and whether it equals the view that is given."""
import json
import sys
import time

from lxml import etree

file, xpath, effect, count = sys.argv[1:]
parser = etree.XMLParser(load_dtd=True, attribute_defaults=True, resolve_entities=True, no_network=True)
select = etree.XPath(xpath, namespaces={"n": "http://www.tei-c.org/ns/1.0"})


def remove(element):
    parent, before = element.getparent(), element.getprevious()
    if before is None:
        parent.text = (parent.text or "") + (element.tail or "")
    else:
        before.tail = (before.tail or "") + (element.tail or "")
    parent.remove(element)


def keep_only(element, allowed, above):
    element.text = None
    element.attrib.clear()
    for child in list(element):
        child.tail = None
        if child in allowed:
            continue
        if child in above:
            keep_only(child, allowed, above)
        else:
            element.remove(child)


def view():
    root = etree.parse(file, parser).getroot()
    found = select(root)
    if effect == "deny":
        for element in found:
            remove(element)
    else:
        parents = {element.getparent() for element in found}
        keep_only(root, set(found), parents.union(*(one.iterancestors() for one in parents)))
    return etree.tostring(root, encoding="UTF-8")


def canonical(xml):
    return etree.tostring(etree.fromstring(xml), method="c14n", exclusive=True)


same = canonical(view()) == canonical(sys.stdin.buffer.read())
times = []
for _ in range(int(count)):
    start = time.process_time()
    view()
    times.append(1000 * (time.process_time() - start))
print(json.dumps({"same": same, "ms": sorted(times)[len(times) // 2]}))
