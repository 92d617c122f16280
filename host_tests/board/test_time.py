"""Clock, timers, callbacks, watchdog and resets."""

import os
import signal
import time

import pytest


def test_both_tick_counters_wrap_soon_after_boot(make_board):
    board = make_board(
        wrap_ms=300,
        script="""
        import time
        before = time.ticks_ms(), time.ticks_us()
        time.sleep_ms(350)
        after = time.ticks_ms(), time.ticks_us()
        report([before, after, time.ticks_diff(after[0], before[0])])
        """,
    )
    ((before, after, elapsed_ms),) = board.reports()
    assert 2**30 - 301 <= before[0] < 2**30
    assert 2**30 - 301_000 <= before[1] < 2**30
    assert after[0] < 10_000
    assert after[1] < 10_000_000
    assert elapsed_ms == after[0] + 2**30 - before[0] >= 349


def test_a_one_shot_timer_that_rearms_itself_keeps_running_at_the_prompt(make_board):
    board = make_board(
        script="""
        import time
        from machine import Timer
        times = []
        def tick(timer):
            times.append(time.ticks_us())
            if len(times) < 20:
                timer.init(mode=Timer.ONE_SHOT, period=1500, tick_hz=1_000_000, callback=tick)
            else:
                report([time.ticks_diff(b, a) for a, b in zip(times, times[1:])])
        tick(Timer(1))
        """
    )
    board.wait_for_log("]\n")
    assert min(board.reports()[0]) >= 1500


def test_no_callback_runs_in_a_blocking_call_and_only_eight_wait_for_its_end(make_board):
    board = make_board(
        erase_ms=45,
        script="""
        import esp32, network, time
        from machine import I2C, UART, Timer
        ticks = []
        uart = UART(2, baudrate=1200)
        station = network.WLAN(0)
        station.active(True)
        spare = esp32.Partition(esp32.Partition.RUNNING).get_next_update()
        timer = Timer(1)

        def longest_pause(call):
            ticks.clear()
            timer.init(period=1, callback=lambda _: ticks.append(time.ticks_ms()))
            while not ticks:
                time.sleep_ms(1)
            call()
            time.sleep_ms(3)
            timer.deinit()
            return max(time.ticks_diff(b, a) for a, b in zip(ticks, ticks[1:]))

        def save():
            with open("/file", "wb") as file:
                file.write(bytes(6000))

        report(longest_pause(lambda: spare.ioctl(6, 0)))
        report(longest_pause(save))
        report(longest_pause(lambda: (uart.write(bytes(6)), uart.flush())))
        report(longest_pause(station.scan))
        """,
    )
    erase, littlefs, flush, scan = board.reports(4)
    assert erase >= 44
    assert littlefs >= 2 * 44
    assert flush >= 25
    assert scan >= 199
    assert board.state()["irqs_dropped"] >= erase - 8


def test_callbacks_go_on_while_another_thread_scans(make_board):
    board = make_board(
        script="""
        import _thread, network, time
        from machine import Timer
        station = network.WLAN(0)
        station.active(True)
        ticks, found = [], []
        Timer(1, period=5, callback=ticks.append)
        _thread.start_new_thread(lambda: found.append(station.scan()), ())
        while not found:
            station.isconnected()
            time.sleep_ms(5)
        report(len(ticks))
        """,
        scan_ms=500,
    )
    assert board.reports()[0] > 10


def test_threads_take_turns_so_that_a_collection_in_one_cannot_harm_another(make_board):
    board = make_board(
        scan_ms=1,
        script="""
        import _thread, gc, network
        station = network.WLAN(0)
        station.active(True)
        gc.threshold(256)
        scans, intact = [], True
        for count in range(1, 81):
            _thread.start_new_thread(lambda: scans.append(station.scan()), ())
            while len(scans) < count:
                texts = dict((str(n), [str(n) * 9]) for n in range(5))
                intact = intact and all(texts[key] == [key * 9] for key in texts)
                station.isconnected()
        report([intact, len(scans)])
        """,
    )
    assert board.reports() == [[True, 80]]


def test_the_schedule_queue_holds_eight(make_board):
    board = make_board(
        script="""
        import micropython, time
        ran = []
        def fill(_):
            try:
                for number in range(20):
                    micropython.schedule(ran.append, number)
            except RuntimeError:
                pass
        micropython.schedule(fill, None)
        time.sleep_ms(50)
        report(ran)
        """
    )
    assert board.reports() == [list(range(8))]


def test_timer_pin_uart_and_i2c_paths_allocate_nothing(make_board):
    board = make_board(
        echo=True,
        script="""
        import micropython, time
        from machine import ADC, I2C, UART, WDT, Pin, Timer
        uart, timer, pin, watchdog = UART(2, baudrate=115200), Timer(1), Pin(12, Pin.OUT), WDT()
        i2c, adc = I2C(0, scl=22, sda=21), ADC(36)
        word, frame, heard = bytearray(b"\\x01\\xc3\\xe3"), bytearray(8), [0]

        def receive(_):
            heard[0] += uart.readinto(frame) or 0

        def work(_):
            i2c.writeto(0x48, word)
            i2c.readfrom_mem_into(0x48, 0, frame)
            adc.read_uv()
            watchdog.feed()
            pin.value(1)
            uart.write(frame, 8)
            uart.flush()
            pin(0)
            time.ticks_diff(time.ticks_add(time.ticks_ms(), 5), time.ticks_us())

        def run():
            micropython.heap_lock()
            for round in range(1, 21):
                timer.init(mode=0, period=100, tick_hz=1_000_000, callback=work)
                while heard[0] < 8 * round:
                    time.sleep_ms(1)
            micropython.heap_unlock()

        uart.irq(receive, UART.IRQ_RXIDLE)
        run()
        report(heard[0])
        """,
    )
    assert board.reports() == [160]
    assert "Error" not in board.log()


@pytest.mark.parametrize(
    "hang", ["while True: pass", "micropython.schedule(spin, 0)", "lock.acquire(); lock.acquire()"]
)
def test_the_watchdog_resets_any_hang_and_rtc_memory_survives(make_board, hang):
    board = make_board(
        script=f"""
        import _thread, machine, micropython
        lock = _thread.allocate_lock()
        def spin(_):
            while True:
                pass
        report([machine.reset_cause(), machine.RTC().memory().decode()])
        if machine.reset_cause() == machine.PWRON_RESET:
            machine.RTC().memory(b"kept")
            machine.WDT(timeout=100)
            {hang}
        """
    )
    board.wait_for_log('kept"]\n')
    assert board.reports() == [[1, ""], [3, "kept"]]


def test_only_a_power_cut_drops_the_pins_and_clears_rtc_memory(make_board):
    board = make_board(
        script="""
        import machine, os
        report([machine.reset_cause(), machine.RTC().memory().decode()])
        if "once" not in os.listdir("/"):
            os.mkdir("once")
            machine.Pin(27, machine.Pin.OUT, value=1)
            machine.RTC().memory(b"kept")
            machine.reset()
        """
    )
    board.wait_for_log('kept"]\n')
    assert board.state()["relays"] == [True, False]
    board.control("power-cycle")
    board.wait_until(lambda: len(board.reports()) == 3)
    assert board.reports() == [[1, ""], [2, "kept"], [1, ""]]
    state = board.state()
    assert (state["relays"], state["relay_closings"], state["boots"]) == ([False] * 2, [1, 0], 3)


def test_a_stall_of_the_host_trips_no_watchdog_and_loses_no_byte(make_board):
    board = make_board(
        script="""
        import machine, time
        uart = machine.UART(2, baudrate=115200)
        watchdog = machine.WDT(timeout=700)
        report("running")
        longest, last = 0, time.ticks_ms()
        while uart.any() < 5:
            watchdog.feed()
            time.sleep_ms(10)
            now = time.ticks_ms()
            longest, last = max(longest, time.ticks_diff(now, last)), now
        report([longest, uart.read().decode()])
        """
    )
    board.reports()
    os.kill(board.pid(), signal.SIGSTOP)
    board.serial(115200).write(b"hello")
    time.sleep(1)
    os.kill(board.pid(), signal.SIGCONT)
    longest_ms, heard = board.reports(2)[1]
    assert heard == "hello"
    assert longest_ms < 300
    state = board.state()
    assert state["boots"] == 1
    assert state["stalled_ms"] > 700


def test_skip_moves_on_the_millisecond_clock_and_sleeping_tasks(make_board):
    board = make_board(
        script="""
        import asyncio, time
        async def tick():
            while True:
                await asyncio.sleep_ms(20)
        async def main():
            asyncio.create_task(tick())
            start = time.ticks_ms()
            await asyncio.sleep(600)
            report([time.ticks_diff(time.ticks_ms(), start) // 1000, time.time()])
        async def announce():
            task = asyncio.create_task(main())
            await asyncio.sleep_ms(1)
            report("sleeping")
            await task
        asyncio.run(announce())
        """
    )
    board.reports()
    board.control("skip 600")
    assert all(600 <= seconds < 630 for seconds in board.reports(2)[1])
