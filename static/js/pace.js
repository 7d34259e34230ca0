// Returns a function that asks for the job. It runs one at a time with a pause between, only while the page is seen,
// and again if it failed.
export function paced(job, pauseMs) {
  let wanted = false, busy = false;
  async function run() {
    if (busy || !wanted || document.hidden) return;
    [wanted, busy] = [false, true];
    const failed = await job().then(() => false, () => true);
    wanted ||= failed;
    setTimeout(() => ((busy = false), run()), failed ? Math.max(pauseMs, 1000) : pauseMs);
  }
  document.addEventListener("visibilitychange", run);
  return () => ((wanted = true), run());
}
