stalk_odds: {low: 0.2, high: 5, log: true}
