// The catalogue's builders, with the names, versions, keys and features that TensorFlow Datasets gives them.
export { Cifar10 } from "./cifar10.js";
export { ImdbReviews, type ImdbReviewsConfig } from "./imdb-reviews.js";
export { Iris } from "./iris.js";
export { Mnist } from "./mnist.js";
