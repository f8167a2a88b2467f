import numpy as np

from engine.model.dossier import Note, Stamp, Subject
from engine.storage.notes import with_item
from tests.helpers import project_of


def test_a_note_shows_in_its_defects_details_at_once(user):
    document, details = user.window.document, user.window.panels.details
    document.start(project_of((30, 50), (70, 300)))
    user.settle()
    document.select(np.array([1]))
    user.settle()
    note = Note("Coating <b>loose</b>", Stamp.now(), Subject(int(document.results.ids[1])))
    document.edit("Add a note", with_item(document.project, None, note))
    assert note.text in details.toPlainText()
    document.select(np.array([0]))
    user.settle()
    assert note.text not in details.toPlainText()
