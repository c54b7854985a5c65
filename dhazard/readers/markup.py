"""XML, read without resolving entities."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from dhazard.diagnostics import InputError
from dhazard.readers.documents import Document


def read_xml(document: Document) -> Element:
    """The root, with the namespaces taken off all tags and attributes."""
    try:
        root = fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", document.text))
    except DefusedXmlException:
        raise InputError(
            f"{document.name}: the XML declares entities, which are not read. Export the file again, without a DOCTYPE."
        ) from None
    except ParseError as error:
        raise InputError(f"{document.name}: the XML is broken or cut off ({error}). Export it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        if element.attrib:
            element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
    return root
