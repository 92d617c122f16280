from host_tests.support import micropython


def test_a_borrowed_module_is_dropped_when_its_last_borrower_is_done():
    assert micropython.run("""
        import json, sys, app
        from app.transient import borrowed
        def loaded():
            return "app.event_codes" in sys.modules, "app.events" in sys.modules
        first, second = borrowed("app.event_codes"), borrowed("app.event_codes")
        shared = first.__enter__() is second.__enter__()
        first.__exit__()
        between = loaded()
        second.__exit__()
        print(json.dumps([shared, between, loaded(), hasattr(app, "event_codes")]))
    """) == [True, [True, True], [False, False], False]


def test_a_resident_module_stays_after_a_loan():
    assert micropython.run("""
        import json, sys, app.files
        from app.transient import borrowed
        with borrowed("app.files"):
            pass
        print(json.dumps("app.files" in sys.modules))
    """)


def test_what_holds_state_or_an_exception_class_stays_loaded(board):
    # A second copy of Refusal would slip through every `except Refusal`.
    loaded = set(board.control("modules")["modules"])
    assert {"app.errors", "app.events", "app.measure.gauge", "app.transient"} <= loaded
    assert not {"app.assembly", "app.boards.hardware", "app.settings.schema"} & loaded
