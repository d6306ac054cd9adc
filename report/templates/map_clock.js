// The map's time, with its slider and its Play button.
function makeClock(section, data, onTick) {
  const LONGEST_FRAME_MS = 250; // after a pause in a hidden tab, play goes on where it was
  const [button, speed, slider] = ["play", "speed", "time"].map((name) => section.querySelector(`[name=${name}]`));
  const { is_smooth, step_s } = data.tracks, cycles = data.links.length;
  let time_s = 0, request = null;

  function set(to_s) {
    time_s = clamp(to_s, 0, data.length_s);
    slider.value = time_s;
    onTick();
  }

  function play(last_ms) {
    request = requestAnimationFrame((now_ms) => {
      const passed_s = clamp(now_ms - last_ms, 0, LONGEST_FRAME_MS) / 1000;
      set((time_s + passed_s * Number(speed.value)) % data.length_s);
      play(now_ms);
    });
  }

  function pause() {
    cancelAnimationFrame(request);
    request = null;
    button.textContent = "Play";
  }

  button.onclick = () => {
    if (request !== null) return pause();
    button.textContent = "Pause";
    play(performance.now());
  };
  slider.oninput = () => set(slider.valueAsNumber);

  const shown_s = () => (is_smooth ? time_s : Math.floor(time_s / step_s) * step_s);
  return {
    set, pause,
    get time_s() { return shown_s(); },
    get cycle() { return Math.min(Math.floor(shown_s() / data.cycle_s), cycles - 1); },
  };
}
