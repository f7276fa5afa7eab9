import { screen, showRefusal } from "./screen.js";
import { getState } from "./server.js";
import { showEnding, STEPS } from "./steps.js";
import { showTrial } from "./trial.js";
import { settings, showWelcome } from "./welcome.js";

let begun = false;

screen.proceed = (state) => {
  if (state.ending) showEnding(state.ending, begun);
  else if (state.step) STEPS[state.step.name](state.step);
  else if (settings.welcomed) showTrial(state);
  else showWelcome(state);
  begun = true;
};

getState().then(screen.proceed, showRefusal);
