// A worker that ticks. Browsers slow the timers of a hidden tab, but not those of its workers.

setInterval(() => postMessage("tick"), 3000);
